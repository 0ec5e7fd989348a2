<int>{ comment { "quantity" }, xs:integer(/order/line[1]/@qty), <?unit each?> }</int>
