<simconf><simulation>
<mote><x>1.5</x><y>2</y><z>0.0</z><id>1</id></mote>
<mote><pos x="3" y="-4"/><id>2</id></mote>
<mote><pos x="5" y="6"/><id>3</id></mote>
</simulation></simconf>
