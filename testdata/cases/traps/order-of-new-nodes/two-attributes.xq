<any>{ /order/line[1]/(attribute sku { @sku }, attribute n { @qty }) }</any>
