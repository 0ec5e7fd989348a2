<list>{ /list/r }</list>
