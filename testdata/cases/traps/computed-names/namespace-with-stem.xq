<any>{ element { QName("urn:" || /order/customer, "p:a") } {} }</any>
