<r a="{ normalize-space(/order/@id) }"/>
