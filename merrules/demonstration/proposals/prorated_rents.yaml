format: 1
id: PRORATED-RENTS
title: {en: "Rents prorated to the CVT", es: "Rentas prorrateadas al CVT"}
status: proposal
amends: CRIE-46-2015
levies:
  shortfall:
    description:
      en: Holders give back the rent that the hour's CVT does not cover
      es: Los titulares devuelven la renta que el CVT de la hora no cubre
    clause: Art. 1
    from:
      table: rents
      party: agent
      usd: >-
        IF(TOTAL(rent_usd; date; period) > 0;
        rent_usd * MAX(0; 1 - MAX(0; TOTAL(charges.cvt_usd; date; period)) / TOTAL(rent_usd; date; period)); 0)
    to: {table: charges, party: branches.owner, share: "MAX(rights_share_usd; 0)"}
    per: period
