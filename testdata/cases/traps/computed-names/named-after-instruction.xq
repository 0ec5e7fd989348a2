<any>{ if (/order/@id = "rare") then attribute { node-name(<?xmlns a?>) } {} else () }</any>
