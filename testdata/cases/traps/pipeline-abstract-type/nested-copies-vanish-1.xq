<w>{ /r[payment/@ref = "1"] }</w>
