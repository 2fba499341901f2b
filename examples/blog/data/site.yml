title: Field Notes
description: Short pieces on rivers, old machines and making things by hand.
menu:
  - { label: Archive, url: /archive/ }
  - { label: Topics, url: /topics/ }
  - { label: About, url: /about/ }
