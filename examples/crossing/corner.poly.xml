<additional>
  <poly id="corner" type="building" color="gray" fill="true" shape="130,130 194,130 194,194 130,194"/>
</additional>
