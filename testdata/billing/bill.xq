let $unit := /order/unit
return
  <bill>
    <due>{ data(/order/due) }</due>
    <zip>{ data(/order/zip) }</zip>
    <unit>{ string(doc("units.xml")/units/u[@ours = $unit]/@code) }</unit>
  </bill>
