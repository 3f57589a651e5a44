<additional>
  <poi id="mast" x="180" y="210"/>
</additional>
