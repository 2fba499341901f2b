- name: Strong white
  color: '#ecd9ae'
  protein: 13
  grind: Fine, sifted
  note: Spring wheat with the coarsest bran sifted out. For tall, open loaves.

- name: Wholemeal
  color: '#d39b55'
  protein: 12
  grind: Medium
  note: The whole grain in a single pass. Nutty, sweet and thirsty.

- name: Dark rye
  color: '#8a6246'
  protein: 9
  grind: Coarse
  note: Earthy and quick to ferment. For dense bread that keeps a week.
