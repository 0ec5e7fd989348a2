<three>{ typeswitch (xs:integer(/n) div 2) case xs:integer return "even" default return "odd" }</three>
