<r all="logo word"/>
