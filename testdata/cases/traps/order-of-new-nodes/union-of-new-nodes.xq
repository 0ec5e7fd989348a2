let $a := attribute a { 1 } let $b := <b/> return <any>{ $a | $b }</any>
