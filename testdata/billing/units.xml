<units><u ours="kg" code="KGM"/></units>
