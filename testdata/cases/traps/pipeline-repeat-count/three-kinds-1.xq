<w>{ for $i in 1 to 6 return <c k="{ if ($i le 2) then "a" else if ($i le 4) then "b" else "c" }"/> }</w>
