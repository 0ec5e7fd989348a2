<any>{ processing-instruction { /order/@id } {} }</any>
