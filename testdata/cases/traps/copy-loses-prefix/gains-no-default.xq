<t:r xmlns:t="urn:t">{ /*/* }</t:r>
