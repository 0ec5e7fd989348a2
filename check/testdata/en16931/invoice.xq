(: From an order to a UBL 2.1 invoice that satisfies EN 16931. Every line has the standard rate of VAT. :)
declare namespace ubl = "urn:oasis:names:specification:ubl:schema:xsd:Invoice-2";
declare namespace cac = "urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2";
declare namespace cbc = "urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2";

declare variable $rate := 19;

declare function local:cents($amount as xs:decimal) as xs:decimal {
  round($amount * 10 * 10) div 100
};

declare function local:amount($line as element(line)) as xs:decimal {
  local:cents(xs:integer($line/@quantity) * xs:decimal($line/@price))
};

declare function local:address($party as element()) as element() {
  <cac:PostalAddress>
    { $party/@city ! <cbc:CityName>{ string(.) }</cbc:CityName> }
    <cac:Country><cbc:IdentificationCode>{ string($party/@country) }</cbc:IdentificationCode></cac:Country>
  </cac:PostalAddress>
};

declare function local:category() as element()+ {
  <cbc:ID>S</cbc:ID>,
  <cbc:Percent>{ $rate }</cbc:Percent>,
  <cac:TaxScheme><cbc:ID>VAT</cbc:ID></cac:TaxScheme>
};

let $order := /order
let $currency := string($order/@currency)
let $net := local:cents(sum(for $line in $order/line return local:amount($line)))
let $tax := local:cents($net * $rate div 100)
let $gross := local:cents($net + $tax)
return
  <ubl:Invoice>
    <cbc:CustomizationID>urn:cen.eu:en16931:2017</cbc:CustomizationID>
    <cbc:ID>{ string($order/@number) }</cbc:ID>
    <cbc:IssueDate>{ string($order/@date) }</cbc:IssueDate>
    <cbc:DueDate>{ string($order/@due) }</cbc:DueDate>
    <cbc:InvoiceTypeCode>380</cbc:InvoiceTypeCode>
    <cbc:DocumentCurrencyCode>{ $currency }</cbc:DocumentCurrencyCode>
    { $order/@reference ! <cbc:BuyerReference>{ string(.) }</cbc:BuyerReference> }
    <cac:AccountingSupplierParty>
      <cac:Party>
        { local:address($order/seller) }
        <cac:PartyTaxScheme>
          <cbc:CompanyID>{ string($order/seller/@vat) }</cbc:CompanyID>
          <cac:TaxScheme><cbc:ID>VAT</cbc:ID></cac:TaxScheme>
        </cac:PartyTaxScheme>
        <cac:PartyLegalEntity><cbc:RegistrationName>{ string($order/seller/@name) }</cbc:RegistrationName></cac:PartyLegalEntity>
      </cac:Party>
    </cac:AccountingSupplierParty>
    <cac:AccountingCustomerParty>
      <cac:Party>
        { local:address($order/buyer) }
        <cac:PartyLegalEntity><cbc:RegistrationName>{ string($order/buyer/@name) }</cbc:RegistrationName></cac:PartyLegalEntity>
      </cac:Party>
    </cac:AccountingCustomerParty>
    {
      if ($order/seller/@iban) then
        <cac:PaymentMeans>
          <cbc:PaymentMeansCode>58</cbc:PaymentMeansCode>
          <cac:PayeeFinancialAccount><cbc:ID>{ string($order/seller/@iban) }</cbc:ID></cac:PayeeFinancialAccount>
        </cac:PaymentMeans>
      else ()
    }
    <cac:TaxTotal>
      <cbc:TaxAmount currencyID="{ $currency }">{ $tax }</cbc:TaxAmount>
      <cac:TaxSubtotal>
        <cbc:TaxableAmount currencyID="{ $currency }">{ $net }</cbc:TaxableAmount>
        <cbc:TaxAmount currencyID="{ $currency }">{ $tax }</cbc:TaxAmount>
        <cac:TaxCategory>{ local:category() }</cac:TaxCategory>
      </cac:TaxSubtotal>
    </cac:TaxTotal>
    <cac:LegalMonetaryTotal>
      <cbc:LineExtensionAmount currencyID="{ $currency }">{ $net }</cbc:LineExtensionAmount>
      <cbc:TaxExclusiveAmount currencyID="{ $currency }">{ $net }</cbc:TaxExclusiveAmount>
      <cbc:TaxInclusiveAmount currencyID="{ $currency }">{ $gross }</cbc:TaxInclusiveAmount>
      <cbc:PayableAmount currencyID="{ $currency }">{ $gross }</cbc:PayableAmount>
    </cac:LegalMonetaryTotal>
    {
      for $line at $n in $order/line
      return
        <cac:InvoiceLine>
          <cbc:ID>{ $n }</cbc:ID>
          { $line/@note ! <cbc:Note>{ string(.) }</cbc:Note> }
          <cbc:InvoicedQuantity unitCode="{ if ($line/@unit = 'kilo') then 'KGM' else 'C62' }">{ xs:integer($line/@quantity) }</cbc:InvoicedQuantity>
          <cbc:LineExtensionAmount currencyID="{ $currency }">{ local:amount($line) }</cbc:LineExtensionAmount>
          <cac:Item>
            <cbc:Name>{ string($line/@item) }</cbc:Name>
            <cac:ClassifiedTaxCategory>{ local:category() }</cac:ClassifiedTaxCategory>
          </cac:Item>
          <cac:Price><cbc:PriceAmount currencyID="{ $currency }">{ xs:decimal($line/@price) }</cbc:PriceAmount></cac:Price>
        </cac:InvoiceLine>
    }
  </ubl:Invoice>
