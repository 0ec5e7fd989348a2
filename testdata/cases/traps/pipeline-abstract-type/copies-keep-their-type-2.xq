<any>{ /w/payment/string(exactly-one(@*:type)) }</any>
