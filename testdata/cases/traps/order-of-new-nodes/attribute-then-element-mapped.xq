<any>{ /order/line[1] ! (attribute sku { @sku }, <qty/>) }</any>
