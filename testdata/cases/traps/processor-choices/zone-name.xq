<filled>{ format-time(/t, "[ZN]") }</filled>
