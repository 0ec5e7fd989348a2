<any>{ let $a := <a>-<?sign?>{ xs:integer(/order/line[1]/@qty) }</a> return $a/text() ! xs:integer(.) }</any>
