<any>{ processing-instruction { "id-" || normalize-space(/order/@id) } {} }</any>
