<any>{ /order/line[1]/(<qty/>, attribute sku { @sku }) }</any>
