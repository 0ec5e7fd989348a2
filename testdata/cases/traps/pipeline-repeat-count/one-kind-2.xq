<one>{ /w/row[2] }</one>
