"""The datatypes of XML Schema 1.1, with the order, arithmetic and casts that XPath gives them."""
