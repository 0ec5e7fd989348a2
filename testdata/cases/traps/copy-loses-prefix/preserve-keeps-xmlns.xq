document { /r }
