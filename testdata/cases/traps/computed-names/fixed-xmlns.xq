<any>{ if (/order/@id = "rare") then attribute xmlns {} else () }</any>
