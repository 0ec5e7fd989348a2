<out>{ /r/a/text() }</out>
