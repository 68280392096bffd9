"""The words of addresses in western European languages, in lower case and without accents."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _table(text: str) -> dict[str, tuple[str, ...]]:
    """Read entries such as `av,ave=avenue,avenida`."""
    entries = (entry.split("=") for entry in text.split())
    return {
        short: tuple(full.split(",")) for shorts, full in entries for short in shorts.split(",")
    }


SHORT_WORDS = _table("""
    st=strasse,street,sankt,saint,sint,stora str=strasse,straat,street,strada ste=sainte
    skt=sankt s=san,south,sodra,santa,sankt,santo sta=santa sto=santo hl=heiligen,heilige
    dr=doktor,drive,docteur,doctor,dokter,dottor prof=professor,professeur,profesor
    bgm=burgermeister,buergermeister burg=burgemeester pl=platz,place,plaza,plein,plan
    g=gasse,gatan,gata w=weg,west k=katu,kuja t=tie v=via,von,van,vagen,vag,vastra
    rd=road av,ave=avenue,avenida,avinguda avda,avd=avenida bd,bld,blvd,boul,bvd=boulevard
    ln=lane,laan ct=court cl=close,calle cres=crescent sq=square tce,ter,terr=terrace
    gdns=gardens gr=grosse,grosser,grove,grande,grote kl=kleine,kleiner,klein hwy=highway
    pkwy=parkway cir=circle pk=park mt=mount,mont n=north,norra e=east o=ostra nw=northwest,nieuwe
    ne=northeast sw=southwest se=southeast gt=great ob=obere,oberer unt=untere,unterer
    r=rue,rua ch,chem=chemin imp=impasse all=allee rte=route fg,fbg=faubourg qu=quai crs=cours
    gal,gen=general mal=marechal pdt=president c,cll=calle,carrer pza,plza=plaza,piazza
    po,pso=paseo ctra=carretera cno=camino rda=ronda trav=travessa,travesia pzza=piazza
    vle=viale cso=corso ple,pzle=piazzale lgo=largo vlo=vicolo a=an,am d=der,den,de
    vd=vander,vanden i=1 ier,1er=1 ii=2 iii=3 1e,1ste=eerste 2e,2de=tweede 3e,3de=derde
    1st=first 2nd=second 3rd=third 4th=fourth 5th=fifth 6th=sixth 7th=seventh 8th=eighth
""")
"""What a word may be short for."""
SHORT_ENDINGS = _table("""
    str=strasse,straat pl=platz,plein,plan ln=laan gr=gracht,grand,graben prom=promenade
    wg=weg st=strasse,straat g=gasse,gatan,gade w=weg v=vagen,vej,veien k=katu,kuja,kade t=tie
""")
"""The same for the end of a word, as in Hauptstr."""
KINDS = _words("""
    strasse gasse weg platz allee ring damm ufer zeile steig markt street road avenue lane drive
    close court place square way crescent terrace gardens rue boulevard chemin impasse route quai
    calle avenida plaza paseo camino carrer rua via viale piazza corso vicolo straat laan plein
    gracht kade singel dijk katu tie kuja polku ranta aukio gatan vagen grand torget
""")
"""What begins or ends a street's name, and says only what kind of street it is."""
BEFORE_A_PERSON = _words("via viale piazza piazzale corso largo vicolo")
"""After these, first names are usually left out."""
PARTICLES = _words("""
    de du des la le les l d del los las el di da do dos das della delle dei degli dell the
    doktor docteur doctor professor
""")
"""People leave these out of a street's name."""
QUALIFIERS = PARTICLES | _words("""
    alte alter altes neue neuer neues obere oberer untere unterer mittlere hintere vordere innere
    aussere kleine grosse linke rechte lange kurze hohe nordliche sudliche ostliche westliche am an
    auf im in zum zur bei beim hinter vor unter der den dem von st sankt saint dr prof old new upper
    lower little great north south east west back high vieux vieille ancien ancienne petit petite
    grand grande oude nieuwe korte grote eerste tweede derde van iso pieni vanha uusi pohjoinen
    etelainen itainen lantinen gamla nya lilla stora norra sodra ostra vastra ovre nedre
""")
"""In front of a street's name, these make it another street."""
COMMON_NAMES = _words("""
    berg burg eichen eschen erlen ellern birken finken linden rinden buchen tannen fichten lerchen
    larchen kirch kirchen kirsch kirschen hafen hafer hasen rasen rosen wiesen riesen weiden heiden
    wein weid wald feld sand land bach dach post ost west garten karten sonnen tonnen brunnen
    muller muhlen schul schiller mill hill hall well bell park bark church birch beech beach bridge
    ridge manor major station castle cattle market forest marie mairie maria mario marco
""")
"""Names of their own, so no slips of the pen for each other."""
LEGAL_FORMS = _words("""
    gmbh ag kg og ohg eu ek gbr co ltd limited plc llc inc sa sarl sas sl srl spa snc bv nv vof oy
    oyj ky ab hb
""")
TOWN_LINKS = _words("""
    an am a im in i bei b ob auf vor unter der dem den d sur sous en les upon on under aan op sul
""")
"""What joins a town's name to its river or region."""
TOWN_TITLES = _words("""
    gemeinde marktgemeinde stadtgemeinde stadt hansestadt landeshauptstadt ot ortsteil gemeente
    kommun cedex
""")
ADDITIONS = _words("""
    top tur tuer stiege stg stock og eg ug dg etage whg wohnung haus halle tor gebaude hinterhaus
    hinterhof vorderhaus hof rampe eingang links rechts li re flat apt apartment unit suite floor fl
    room building bldg block rear ground first second third level bat batiment appt app appartement
    esc escalier porte rdc piso puerta pta planta bajo izq izda izquierda dcha derecha atico local
    escalera int interno scala piano hs huis bg bus boven hoog etg krs kerros as rappu lgh tr vaning
    uppgang nb bv ii iii iv
""")
"""What says where in a house to go."""
ALSO_TOWNS = _words("halle hof haus")
COUNTRIES = (
    "austria|[oö]e?sterreich|germany|deutschland|switzerland|schweiz|suisse|svizzera|france"
    "|frankreich|spain|espa[nñ]a|italy|italia|italien|(?:the )?netherlands|nederland|holland"
    "|belgium|belgi[eë]|belgique|finland|finnland|suomi|sweden|sverige|norway|norge|denmark|danmark"
    "|portugal|poland|polska|ireland|united kingdom|great britain|england|scotland|wales"
    "|united states(?: of america)?|usa|canada|australia|new zealand|principaut[eé] de monaco"
)
"""A pattern."""
