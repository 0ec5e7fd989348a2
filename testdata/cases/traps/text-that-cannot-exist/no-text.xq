<out>{ /r/text() }</out>
