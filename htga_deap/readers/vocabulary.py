"""Words for headings, in English and the main European languages.

They are compared without case, accents, spaces and punctuation.
"""

# ruff: noqa: RUF001

WORDS = {
    "job": """
        job jobs order orders workorder wo task item part product article sku batch lot name id no
        nr num number code ref reference project productionorder po auftrag auftrage auftrags
        fertigungsauftrag fa los teil artikel produkt nummer bezeichnung commande ordre of tache
        travail produit piece nom numero pedido orden trabajo tarea lote producto pieza nombre
        ordine commessa lavoro lotto prodotto nome ordem tarefa trabalho encomenda produto
        opdracht taak naam zlecenie zadanie zamowienie nazwa jobb uppdrag opgave zakazka uloha
        tilaus tyo megrendeles comanda заказ работа задание замовлення
    """,
    "due": """
        due duedate duedates duetime dueby dueat dueon datedue deadline deadlines dd dj di
        delivery deliverydate deliverytime deliverby promised promiseddate promisedate requiredby
        requireddate needby neededby needdate shipdate shipby finishby targetdate termin
        liefertermin lieferdatum falligkeit faelligkeit falligkeitsdatum faelligkeitsdatum fallig
        faellig falligam frist lieferfrist endtermin solltermin fertigstellungstermin abgabe
        abgabetermin echeance dateecheance delai datelimite livraison datelivraison delailivraison
        entrega fechaentrega fechalimite vencimiento fechavencimiento plazo plazoentrega scadenza
        datascadenza consegna dataconsegna prazo prazoentrega dataentrega datalimite vencimento
        datavencimento leverdatum vervaldatum einddatum levertermijn opleverdatum terminrealizacji
        termindostawy terminwykonania datadostawy leveransdatum forfallodatum leveringsdato
        forfaldsdato forfallsdato termindodani erapaiva maaraaika toimituspaiva hatarido termen
        termenlivrare scadenta срок сроксдачи дедлайн термін
    """,
    "release": """
        release releasedate releasedates releasetime released rj ri ready readytime readydate
        readyat arrival arrivaltime arrivaldate available availablefrom availability earlieststart
        notbefore freigabe freigabedatum freigabetermin freigabezeit fruhesterstart
        fruehesterstart fruhesterbeginn bereitstellung verfugbarab ankunft ankunftszeit
        disponibilite datedisponibilite disponible lancement datelancement arrivee datearrivee
        liberacion fechaliberacion disponibilidad fechadisponibilidad llegada fechallegada
        lanzamiento rilascio datarilascio disponibilita arrivo liberacao dataliberacao chegada
        disponibilidade vrijgave vrijgavedatum beschikbaar beschikbaarvanaf gotowosc datagotowosci
        dostepnosc frislappning
    """,
    "weight": """
        weight weights wt wj wi jobweight tardinessweight priorityweight importance penalty
        gewicht gewichtung poids ponderation peso ponderacion weging waga vikt vaegt vaha paino
        вес
    """,
    "machine": """
        machine machines mach mc m stage stages station stations workstation workcenter workcentre
        resource process processor maschine maschinen anlage arbeitsplatz stufe poste etape
        maquina maquinas etapa estacion estacao macchina macchine fase stazione maszyna stanowisko
        maskin stroj kone gep masina станок машина
    """,
    "step": """
        step operation op sequence seq position pos arbeitsgang vorgang schritt reihenfolge
        operacion secuencia operazione operacao bewerking stap operacja
    """,
    "time": """
        time times duration processing processingtime processtime proctime runtime cycletime pt p
        pij minutes hours seconds zeit dauer bearbeitungszeit bearbeitungsdauer temps duree
        tempstraitement tempsoperatoire tiempo duracion tiempoproceso tiempoprocesamiento tempo
        durata duracao tempolavorazione tempoprocessamento tijd duur bewerkingstijd czas tid cas
        время
    """,
    "total": """
        total totals sum sums subtotal grandtotal totaltime totalprocessingtime rowtotal summe
        gesamt gesamtzeit gesamtsumme gesamtergebnis zwischensumme insgesamt somme totaux
        soustotal totalgeneral suma totale somma soma totaal som razem summa totalt celkem
        yhteensa osszesen итого всего σ ∑
    """,
    "statistic": """
        average avg mean median min max minimum maximum mittelwert durchschnitt moyenne promedio
        media
    """,
    "priority": """
        priority prio prioritat prioritaet priorite prioridad priorita prioridade prioriteit
        priorytet
    """,
    # Columns that hold no times.
    "other": """
        qty quantity amount count pcs pieces units batchsize lotsize price unitprice cost value
        revenue profit margin customer client index unnamed row line rank week year status note
        notes comment comments remark remarks description length width height mass slack tardiness
        lateness orderdate created menge anzahl stuck stuckzahl losgroße losgrosse preis kosten
        wert kunde kunden kw bemerkung notiz kommentar quantite qte prix cout remarque commentaire
        cantidad precio coste costo cliente nota notas observaciones quantita prezzo quantidade
        qtd preco aantal prijs klant opmerking ilosc cena klient uwagi antal info information memo
        hinweis
    """,
    # Columns that could be a machine, a due or release date, or nothing.
    "unsure": """
        start startdate starttime begin end enddate endtime finishdate finishtime completion
        completiontime date size beginn ende datum debut fin inicio inizio fecha data
    """,
    "seconds": """
        s sec secs second seconds sek sekunde sekunden secondes seg segundos secondi seconden
    """,
    "minutes": """
        min mins minute minutes minuten minutos minuti minuty minut minuter мин
    """,
    "hours": """
        h hr hrs hour hours std stunde stunden heure heures hora horas ore uur uren godz timmar ч
    """,
    "days": """
        d day days tag tage jour jours j dia dias giorni dagen dni dagar
    """,
}

FAMILY = """
    family families productfamily setupfamily jobfamily partfamily setupgroup familie
    produktfamilie teilefamilie rustfamilie rustgruppe famille familleproduit familia
    familiaproducto famiglia rodzina
"""
