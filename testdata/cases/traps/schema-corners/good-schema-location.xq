<int xsi:schemaLocation="urn:a a.xsd" xsi:noNamespaceSchemaLocation="out.xsd">1</int>
