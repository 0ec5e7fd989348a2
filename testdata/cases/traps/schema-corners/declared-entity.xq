<r a="logo" all="logo logo"/>
