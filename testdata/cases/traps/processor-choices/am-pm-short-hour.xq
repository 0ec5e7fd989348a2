<clock>{ format-time(/t, "[h]:[m01] [PN]") }</clock>
