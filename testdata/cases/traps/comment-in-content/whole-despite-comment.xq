<any>{ xs:integer(<a>-<!-- sign -->{ xs:integer(/order/line[1]/@qty) }</a>) }</any>
