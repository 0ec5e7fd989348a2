<clock>{ format-time(/t, "[h01]:[m01] [PN,2-2]") }</clock>
