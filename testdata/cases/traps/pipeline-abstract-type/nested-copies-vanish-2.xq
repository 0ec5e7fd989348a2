<any>{ /w/r/payment/xs:integer(number) }</any>
