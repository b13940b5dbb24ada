# Best known values for instances that come as files. Taillard's are in htga_deap/study.

# Total tardiness on instances of Vallada, Ruiz and Minella (2008). The values are the columns
# fernandez2018 of Florian Fontan's compilation, in the repository fontanf/shopschedulingsolver.
tardiness:
  I_0.4_0.2_50_10_1.txt: 12270
  I_0.6_0.6_50_30_1.txt: 82588
  I_0.4_1_50_30_1.txt: 57078
  I_0.4_0.6_150_30_1.txt: 162429
  I_0.6_0.2_150_30_1.txt: 363339
  I_0.4_0.6_350_50_1.txt: 614486

# Makespan on instances of Vallada, Ruiz and Framinan (2015). The values are from Olivier Brunner's
# tables (doi:10.5281/zenodo.16328984), with records by Gmys, Libralesso and others.
vrf:
  VFR100_40_1.txt: 7783
  VFR200_20_1.txt: 11189
  VFR400_20_1.txt: 20952
  VFR400_60_1.txt: 25163
