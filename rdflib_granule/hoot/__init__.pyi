from rdflib_granule.errors import HootError as HootError
from rdflib_granule.errors import Inconsistent as Inconsistent
from rdflib_granule.errors import ObjectsRefused as ObjectsRefused
from rdflib_granule.hoot.knowledge import KnowledgeBase as KnowledgeBase
from rdflib_granule.hoot.printing import Term as Term
from rdflib_granule.hoot.statements import parse as parse
from rdflib_granule.hoot.tbox import TBox as TBox
