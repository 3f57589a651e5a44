<additional>
    <poly id="house" type="building" color="red" shape="10,10 20,10 20,20"/>
</additional>
