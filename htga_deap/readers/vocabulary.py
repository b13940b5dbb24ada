"""Words for headings, in English, the main European languages, Chinese, Japanese and Korean.

They are compared without case, accents, spaces and punctuation.
"""

# ruff: noqa: RUF001

# Whole headings, and units.
WORDS = {
    "job": """
        job jobs order orders workorder wo task item part product article sku batch lot name id no
        nr num number code ref reference project productionorder po auftrag auftrage auftrags
        fertigungsauftrag fa los teil artikel produkt nummer bezeichnung commande ordre of tache
        travail produit piece nom numero pedido orden trabajo tarea lote producto pieza nombre
        ordine commessa lavoro lotto prodotto nome ordem tarefa trabalho encomenda produto opdracht
        taak naam zlecenie zadanie zamowienie nazwa jobb uppdrag opgave zakazka uloha tilaus tyo
        megrendeles comanda заказ работа задание замовлення 工件 订单 訂單 工单 工單 作业 任务 产品
        產品 名称 编号 ジョブ 注文 受注 オーダー 製番 品名 品番 製品 仕事 작업 주문 오더 제품 품명
        품목
    """,
    "due": """
        due duedate duedates duetime dueby dueat dueon datedue deadline deadlines dd dj di delivery
        deliverydate deliverytime deliverby promised promiseddate promisedate requiredby
        requireddate needby neededby needdate shipdate shipby finishby targetdate termin
        liefertermin lieferdatum falligkeit faelligkeit falligkeitsdatum faelligkeitsdatum fallig
        faellig falligam frist lieferfrist endtermin solltermin fertigstellungstermin abgabe
        abgabetermin echeance dateecheance delai datelimite livraison datelivraison delailivraison
        entrega fechaentrega fechalimite vencimiento fechavencimiento plazo plazoentrega scadenza
        datascadenza consegna dataconsegna prazo prazoentrega dataentrega datalimite vencimento
        datavencimento leverdatum vervaldatum einddatum levertermijn opleverdatum terminrealizacji
        termindostawy terminwykonania datadostawy leveransdatum forfallodatum leveringsdato
        forfaldsdato forfallsdato termindodani erapaiva maaraaika toimituspaiva hatarido termen
        termenlivrare scadenta срок сроксдачи дедлайн термін 交货期 交貨期 交期 交货日期 交貨日期
        截止日期 截止时间 納期 期限 締切 납기 납기일 마감일
    """,
    "release": """
        release releasedate releasedates releasetime released rj ri ready readytime readydate
        readyat arrival arrivaltime arrivaldate available availablefrom availability earlieststart
        notbefore freigabe freigabedatum freigabetermin freigabezeit fruhesterstart fruehesterstart
        fruhesterbeginn bereitstellung verfugbarab ankunft ankunftszeit disponibilite
        datedisponibilite disponible lancement datelancement arrivee datearrivee liberacion
        fechaliberacion disponibilidad fechadisponibilidad llegada fechallegada lanzamiento rilascio
        datarilascio disponibilita arrivo liberacao dataliberacao chegada disponibilidade vrijgave
        vrijgavedatum beschikbaar beschikbaarvanaf gotowosc datagotowosci dostepnosc frislappning
        到达时间 释放时间 投料日期 着手可能日 到着時刻 투입일 도착시간
    """,
    "weight": """
        weight weights wt wj wi jobweight tardinessweight priorityweight importance penalty gewicht
        gewichtung poids ponderation peso ponderacion weging waga vikt vaegt vaha paino вес 权重
        權重 重み 가중치
    """,
    "machine": """
        machine machines mach mc m stage stages station stations workstation workcenter workcentre
        resource process processor maschine maschinen anlage arbeitsplatz stufe poste etape maquina
        maquinas etapa estacion estacao macchina macchine fase stazione maszyna stanowisko maskin
        stroj kone gep masina станок машина 机器 機器 设备 設備 機械 マシン 기계 설비
    """,
    "step": """
        step operation op sequence seq position pos arbeitsgang vorgang schritt reihenfolge
        operacion secuencia operazione operacao bewerking stap operacja 工序 工程 공정 phase oper
        avo
    """,
    "time": """
        time times duration processing processingtime processtime proctime runtime cycletime pt p
        pij minutes hours seconds zeit dauer bearbeitungszeit bearbeitungsdauer temps duree
        tempstraitement tempsoperatoire tiempo duracion tiempoproceso tiempoprocesamiento tempo
        durata duracao tempolavorazione tempoprocessamento tijd duur bewerkingstijd czas tid cas
        время 时间 時間 加工时间 加工時間 工时 工時 作業時間 処理時間 시간 작업시간 가공시간
    """,
    "total": """
        total totals sum sums subtotal grandtotal totaltime totalprocessingtime rowtotal summe
        gesamt gesamtzeit gesamtsumme gesamtergebnis zwischensumme insgesamt somme totaux soustotal
        totalgeneral suma totale somma soma totaal som razem summa totalt celkem yhteensa osszesen
        итого всего σ ∑ 合计 合計 总计 總計 小计 小計 総計 計 합계 소계 총계
    """,
    "statistic": """
        average avg mean median min max minimum maximum mittelwert durchschnitt moyenne promedio
        media 平均 평균
    """,
    "priority": """
        priority prio prioritat prioritaet priorite prioridad priorita prioridade prioriteit
        priorytet 优先级 優先度 우선순위
    """,
    # Columns that hold no times.
    "other": """
        qty quantity amount count pcs pieces units batchsize lotsize price unitprice cost value
        revenue profit margin customer client index unnamed row line rank week year status note
        notes comment comments remark remarks description length width height mass slack tardiness
        lateness orderdate created menge anzahl stuck stuckzahl losgroße losgrosse preis kosten wert
        kunde kunden kw bemerkung notiz kommentar quantite qte prix cout remarque commentaire
        cantidad precio coste costo cliente nota notas observaciones quantita prezzo quantidade qtd
        preco aantal prijs klant opmerking ilosc cena klient uwagi antal info information memo
        hinweis
    """,
    # Columns that could be a machine, a due or release date, or nothing.
    "unsure": """
        start startdate starttime begin end enddate endtime finishdate finishtime completion
        completiontime date size beginn ende datum debut fin inicio inizio fecha data
    """,
    "seconds": """
        s sec secs second seconds sek sekunde sekunden secondes seg segundos secondi seconden 秒 초
    """,
    "minutes": """
        min mins minute minutes minuten minutos minuti minuty minut minuter мин 分 分钟 分鐘 분 dk
    """,
    "hours": """
        h hr hrs hour hours std stunde stunden heure heures hora horas ore uur uren godz timmar ч
        小时 小時 時間 시간 hod tim saat
    """,
    "days": """
        d day days tag tage jour jours j dia dias giorni dagen dni dagar 天 日 일
    """,
}

# Whole headings of the column with the jobs' setup families.
FAMILY = """
    family families productfamily setupfamily jobfamily partfamily setupgroup familie
    produktfamilie teilefamilie rustfamilie rustgruppe famille familleproduit familia
    familiaproducto famiglia rodzina
"""
# Words that may come before or after a heading in WORDS, as in "Job ID" and "Auftragsnummer".
NUMBERING = (
    "id no nr n num number nummer numero name code index ref 号 號 番号 编号 名 名称 번호 명"
)

# Words that count anywhere in a heading or a label. A star matches any letters.
HINTS = {
    "quantity": """
        *qty* copies quantity quantities quant pcs pieces units amount lotsize batchsize *menge
        anzahl stuck stk stuckzahl losgrosse qte quantite cantidad cant unidades piezas quantita qta
        pezzi quantidade qtd qtde aantal stuks ilosc antal количество *数量 *個数 *件数 *수량
    """,
    # Properties of a job, which are not processing times.
    "attribute": """
        id no nr num number code ref sku ean zip postcode rev revision version serial index rank
        type class category group status flag priority prio urgency customer cust client supplier
        vendor account plant site warehouse depot region shift operator operators worker workers
        staff crew people tool material drawing price cost costs value revenue profit margin
        discount tax vat rate eur usd gbp percent pct yield scrap efficiency utilisation utilization
        progress complete stock inventory demand ordered length width height depth thickness thk
        diameter dia radius area volume weight mass density hardness kg lbs mm cm litres liters temp
        temperature pressure speed rpm voltage power kwh distance km week wk month year age score
        rating slack late lateness tardiness delay overdue makespan flowtime lead leadtime old
        previous prev actual new estimate est copy made open balance gauge cavities meters metres
        pages humidity bestellt offen neu fortschritt remaining *nr *nummer *zahl *preis *kosten
        *wert *gewicht *lange *breite *hohe *dicke *starke *flache *temperatur *gruppe *klasse werk
        kunde kw woche monat jahr durchmesser schicht ausschuss bestand alt ist prix cout poids
        longueur largeur hauteur epaisseur diametre semaine usine nombre nb precio coste importe
        peso largo ancho espesor semana planta codigo temperatura prezzo costo lunghezza larghezza
        spessore settimana codice prijs lengte breedte dikte cena цена вес номер код *号 *號 *价 *價
        *価 *额 *額 *重量 *温度 *溫度 *长度 *長さ *率 *コード *数 *번호 *코드 *단가 *금액 *중량
        *온도 labour labor queue moq gsm hand
    """,
    # Words that name a property in some shops and a stage in others.
    "ambiguous": """
        batch lot release weight mass size count grade level colour color speed pressure stock temp
        tool material freigabe charge gauge balance copy open
    """,
    "date": """
        date day dt *datum *termin fecha data need needed req required requested target promise* eta
        etd ziel start begin end finished completion *日期 *日 *일자
    """,
    "start": "start* begin* from earliest entry received created debut inicio inizio",
    "end": "end finish* done dispatch* ship* deliver* ende fin",
    # The last words of a timetable's headings, as in "Saw start" and "Saw end".
    "moment": "start* begin* end finish finished in out ende debut fin inicio",
    # Words that name a stage together with another word or a number: Paint shop, Worker 2.
    "place": "dept department area room shop line cell bay team",
    "resource": "worker operator crew tool machine no",
    "due": "due deadline liefer* termin* deliver* ship* livraison entrega consegna 納期* 交* 납기*",
    "unit": "unit units uom einheit me unite unidad unita eenheid 单位 単位 단위",
    # After "per", these do not make a time depend on the quantity: "min/batch" is for the job.
    "lot": "job jobs order batch lot shift week auftrag los charge commande pedido",
    # Months and weekdays. Columns with such headings are probably not machines.
    "calendar": """
        jan feb mar apr may jun jul aug sep oct nov dec january february march april june july mon
        tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday
    """,
    "week": "week weeks wk cw kw woche *woche semaine semana settimana tydzien vecka *周 *週",
    "setup": """
        setup* changeover* teardown makeready rusten rustzeit* rust ruest* umrust* tr reglage*
        preparacion attrezzaggio omstel* przezbrojenie* наладк* *段取* *准备* *準備* *换模* *준비*
    """,
    # Words for the processing time itself, as opposed to the setup: "Saw run", "Saw time".
    "run": """
        run running runtime process processing proc cycle work operation time times duration te
        bearbeit* *zeit dauer temps duree tiempo tempo tijd czas время *时间 *時間 *시간 加工 가공
        soll planned
    """,
    "order": "order orders job jobs wo po so mo *auftrag commande pedido orden ordine ordem",
    "product": """
        product* item part article sku material* model type line pos position routing recipe
        *artikel* produkt* teil* produit prodotto produto 产品* 產品* 品* 製品* 제품* 품*
    """,
    "total": """
        total* subtotal* sum sums overall *summe gesamt* ergebnis somme suma somma soma totaal
        subtotaal razem итого всего *合计 *合計 *小计 *小計 *총계 *합계 *소계
    """,
    # Labels of rows that describe the machines, and are not jobs.
    "figure": """
        capacity load workload utilisation utilization available availability efficiency oee rate
        cost machines operators workers shifts average avg mean median kapazitat auslastung
        belastung verfugbar* durchschnitt mittelwert capacite capacidad carga capacita capaciteit
        产能 能力 負荷 负荷 稼働率 target staff crew changeover setup norm
    """,
    "stage": """
        anneal* rough fine final top bottom front back inner outer build* load* unload* ship* stack*
        rework* review* design* *准备* *準備* anodi* assembl* assy autoclav* bak* bend* bind* blast*
        blend* bleach* bond* bore boring bottl* box boxing braz* broach* brush* buff* calibrat* cap
        capping cast* check* chill* clean* cnc coat* cook* cool* crimp* cure curing cut cutt* debur*
        degreas* dip* dispatch* drill* dry* dye* edg* emboss* engrav* etch* extru* fab* ferment*
        fill* filter* finish* fit fitt* fold* forg* form forming freez* furnace galvani* glaz* glue
        gluing granulat* grind* harden* heat* hone honing inspect* iron* kiln kit kitting knead*
        knit* label* lacquer* laminat* lapp* laser* lathe machining mask* melt* mill* mix* mold*
        mould* mount* oven pack packing packaging packer paint* palleti* pasteuri* pick* planing
        planer plasma plating polish* powder* prep* press presses pressing prime priming print*
        proof* punch* qa qc quench* ream* reflow rins* rivet* roast* roll* router sand* saw* seal*
        sew* shap* shear* slit* smt solder* sort* spin* spray* stamp* sterili* stitch* tap tapping
        temper tempering test* thread* trim* tumbl* turn turning varnish* wash* weav* weigh weighing
        weld* wind* wiring wrap* *sage* *bohr* *fras* dreh* *schweiss* *schleif* lackier* *montage
        *pruf* verpack* stanz* bieg* kanten zuschnitt *schneid* harten waschen trockn* ofen
        beschicht* entgrat* decoup* perc*ge usinage soud* peinture emball* pliage fraisage tournage
        controle lavage cort* taladr* sold* pint* empa* embal* montaje ensambl* tornea* fresa*
        taglio fora* sald* vernicia* imball* zagen boren lassen ciecie wiercenie spawanie malowanie
        pakowanie *切* *削* *焊* *溶接* *钻* *鑽* *穴* *铣* *磨* *塗* *涂* *漆* *組立* *装* *裝*
        *検査* *检* *檢* *洗* *曲げ* *プレス* *梱包* *절단* *용접* *도장* *조립* *검사* *포장*
        *가공*
    """,
}
