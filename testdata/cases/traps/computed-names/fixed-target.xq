<any>{ if (/order/@id = "rare") then processing-instruction XmL {} else () }</any>
