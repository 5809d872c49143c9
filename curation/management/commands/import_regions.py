from curation.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Add or update regions, with their parents, populations, aliases and covariates."
    kind = "regions"
