<filled>{ base-uri(/t) }</filled>
