<r xmlns="urn:x">{ if (/*/@id = "rare") then attribute Q{urn:x}a { 1 } else () }</r>
