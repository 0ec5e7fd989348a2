<int>{ (if (/order/line[1]/@due) then 1 else comment { 1 }), () }</int>
