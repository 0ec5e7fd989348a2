declare function local:due($l) { if (empty($l)) then () else if ($l/@due) then 1 else <?date none?> };
if (/order/line[2]) then <int>{ local:due(/order/line[2]) }</int> else <int>0</int>
