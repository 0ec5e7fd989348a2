<some>{ /order/line/<row/> }</some>
