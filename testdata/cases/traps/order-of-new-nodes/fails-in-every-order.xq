<one>{ /order/line[1]/(<a/>, <b/>) }</one>
