"""Every work that the reports and the manual cite.

`python -m netclust_dist.report.references > docs/references.md` writes the manual's page.
"""

METHODS = {
    "nsbm": "Josephs, Amini, Paez and Lin (2023). Nested stochastic block model for simultaneously "
    "clustering networks and nodes. arXiv:2307.09210.",
    "hsbm": "Amini, Paez and Lin (2024). Hierarchical stochastic block model for community "
    "detection in multiplex networks. Bayesian Analysis 19(1). doi:10.1214/22-BA1355.",
    "bcdc": "Shen, Amini, Josephs and Lin (2022). Bayesian community detection for networks with "
    "covariates. arXiv:2203.02090.",
    "cer": "Barile, Lunagómez and Nipoti (2024). Bayesian nonparametric modeling of heterogeneous "
    "populations of networks. arXiv:2410.10354.",
    "icl": "Rebafka (2024). Model-based clustering of multiple networks with a hierarchical "
    "algorithm. Statistics and Computing 34. doi:10.1007/s11222-023-10329-w.",
    "dpsbm": "Kemp, Tenenbaum, Griffiths, Yamada and Ueda (2006). Learning systems of concepts "
    "with an infinite relational model. AAAI.",
    "msbm": "It is this project's own. For a related model of snapshots: Matias and Miele (2017). "
    "Statistical clustering of temporal networks through a dynamic stochastic block model. Journal "
    "of the Royal Statistical Society B 79(4).",
    "degree correction": "Herlau, Schmidt and Mørup (2014). Infinite-degree-corrected stochastic "
    "block model. Physical Review E 90.",
    "point estimates": "Dahl, Johnson and Müller (2022). Search algorithms and loss functions for "
    "Bayesian clustering. Journal of Computational and Graphical Statistics 31(4).",
    "R-hat and ESS": "Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Rank-normalization, "
    "folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian "
    "Analysis 16(2).",
    "sequential allocation": "Dahl (2003). An improved merge-split sampler for conjugate Dirichlet "
    "process mixture models. Technical report 1086, University of Wisconsin–Madison.",
    "restricted scans": "Jain and Neal (2004). A split-merge Markov chain Monte Carlo procedure "
    "for the Dirichlet process mixture model. Journal of Computational and Graphical Statistics "
    "13(1).",
    "Gibbs samplers": "Neal (2000). Markov chain sampling methods for Dirichlet process mixture "
    "models. Journal of Computational and Graphical Statistics 9(2).",
    "skewed covariates": "Yeo and Johnson (2000). A new family of power transformations to improve "
    "normality or symmetry. Biometrika 87(4).",
    "drawing networks": "Miller and Hagberg (2011). Efficient generation of networks with given "
    "expected degrees. Algorithms and Models for the Web Graph.",
    "permuted residuals": "Freedman and Lane (1983). A nonstochastic interpretation of reported "
    "significance levels. Journal of Business and Economic Statistics 1(4).",
    "corrected p": "Westfall and Young (1993). Resampling-based multiple testing. Wiley.",
    "network-based statistic": "Zalesky, Fornito and Bullmore (2010). Network-based statistic: "
    "identifying differences in brain networks. NeuroImage 53(4).",
    "modularity": "Newman (2004). Analysis of weighted networks. Physical Review E 70.",
    "directed modularity": "Leicht and Newman (2008). Community structure in directed networks. "
    "Physical Review Letters 100.",
    "bipartite modularity": "Barber (2007). Modularity and community detection in bipartite "
    "networks. Physical Review E 76.",
    "signed modularity": "Gómez, Jensen and Arenas (2009). Analysis of community structure in "
    "networks of correlated data. Physical Review E 80.",
    "tree of networks": "Ward (1963). Hierarchical grouping to optimize an objective function. "
    "Journal of the American Statistical Association 58(301).",
}
PEERS = {
    "alma": "Fan, Pensky, Yu and Zhang (2022). ALMA: alternating minimization algorithm for "
    "clustering mixture multilayer network. Journal of Machine Learning Research 23.",
    "nclm, ncge": "Mukherjee, Sarkar and Lin (2017). On clustering network-valued data. NeurIPS.",
    "spectral_omnibus": "Levin et al. (2017). A central limit theorem for an omnibus embedding of "
    "multiple random graphs and implications for multiscale network inference. arXiv:1705.09355.",
    "spectral_debiased": "Lei and Lin (2020). Bias-adjusted spectral clustering in multi-layer "
    "stochastic block models. arXiv:2003.08222.",
    "pisces": "Liu, Choi, Xie and Roeder (2018). Global spectral clustering in dynamic networks. "
    "PNAS 115(5).",
    "casc": "Binkiewicz, Vogelstein and Rohe (2017). Covariate-assisted spectral clustering. "
    "Biometrika 104(2).",
    "cascore": "Hu and Wang (2022). Covariate-assisted community detection on sparse networks. "
    "arXiv:2208.00257.",
}
DATA = {
    "films": "Schoch (2020). networkdata, an R package.",
    "social": "Oettershagen, Kriege, Morris and Mutzel (2020). Temporal graph kernels for "
    "classifying dissemination processes. SIAM International Conference on Data Mining.",
    "mexican": "Gil-Mendieta and Schmidt (1996). The political network in Mexico. Social Networks "
    "18(4).",
    "weddell": "Jacob et al. (2011). The role of body size in complex food webs: a cold case. "
    "Advances in Ecological Research 45.",
    "mice": "Wang et al. (2020). Variability and heritability of mouse brain structure. NeuroImage "
    "222.",
    "foodwebs": "Thompson and Townsend (2003). Impacts on stream food webs of native and exotic "
    "forest. Ecology 84(1).",
    "hnu1": "Zuo et al. (2014). An open science resource for establishing reliability and "
    "reproducibility in functional connectomics. Scientific Data 1.",
    "polblogs": "Adamic and Glance (2005). The political blogosphere and the 2004 U.S. election. "
    "LinkKDD.",
    "dolphins": "Lusseau et al. (2003). The bottlenose dolphin community of Doubtful Sound. "
    "Behavioral Ecology and Sociobiology 54.",
    "football": "Girvan and Newman (2002). Community structure in social and biological networks. "
    "PNAS 99(12).",
    "email_eu_core": "Leskovec, Kleinberg and Faloutsos (2007). Graph evolution. ACM Transactions "
    "on Knowledge Discovery from Data 1(1).",
    "primary_school": "Stehlé et al. (2011). High-resolution measurements of face-to-face contact "
    "patterns in a primary school. PLoS ONE 6(8). From SocioPatterns.",
    "hospital_hourly": "Vanhems et al. (2013). Estimating potential infection transmission routes "
    "in hospital wards using wearable proximity sensors. PLoS ONE 8(9). From SocioPatterns.",
    "ants_daily": "Mersch, Crespi and Keller (2013). Tracking individuals shows spatial fidelity "
    "is a key regulator of ant social organization. Science 340.",
    "hcp_visuospatial": "Van Essen et al. (2013). The WU-Minn Human Connectome Project. NeuroImage "
    "80. As prepared by Wang, Zhang and Dunson (2019).",
    "classic3": "Cornell's SMART collections, as in Dhillon (2001). Co-clustering documents and "
    "words using bipartite spectral graph partitioning. KDD.",
    "imdb_binary": "Yanardag and Vishwanathan (2015). Deep graph kernels. KDD.",
    "web_of_life": "This work has used the Web of Life database (www.web-of-life.es).",
}


def page() -> str:
    lines = [
        "# References",
        "",
        "If you use netclust-dist, cite it as `CITATION.cff` says, and the paper of your model.",
        "Each report lists the references of its own run. The data are not part of this project,",
        "and their labels are their sources' own.",
    ]
    for title, works in (("Methods", METHODS), ("Comparison methods", PEERS), ("Data", DATA)):
        lines += ["", f"## {title}", "", "| for | work |", "| --- | --- |"]
        lines += [f"| {topic} | {work} |" for topic, work in works.items()]
    return "\n".join(lines)


if __name__ == "__main__":
    print(page())
