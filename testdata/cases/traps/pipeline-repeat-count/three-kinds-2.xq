<one>{ /w/c[7] }</one>
