<bill>
  <due>{ data(/order/due) }</due>
  <area>{ data(/order/zip) }</area>
</bill>
