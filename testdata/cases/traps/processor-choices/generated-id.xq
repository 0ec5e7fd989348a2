<id>{ generate-id(/t) }</id>
