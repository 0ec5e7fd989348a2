<int xsi:noNamespaceSchemaLocation="{ /order/customer }">1</int>
