<w>{ for $x in /r/a return <row/> }</w>
